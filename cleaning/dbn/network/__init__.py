"""Neighbouring stations as references: choosing them, surveying against them, and borrowing their weather."""
