"""Calendars, day counts, tenors and schedules, on numpy date arrays."""
