"""Magnetotelluric processing that shows which events to trust."""
