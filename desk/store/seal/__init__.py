"""The seal on trade versions, which shows whether any was edited, deleted or inserted outside SwapDesk."""
