"""Figures to colours, triggers and recommendations."""
