"""Reviewing stations: approvals and what they rest on, comments, and who may sign in."""
