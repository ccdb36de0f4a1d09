"""Packages of options, such as straddles: their legs, their one premium, and their names once booked."""
