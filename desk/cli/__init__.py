"""The swapdesk command."""
