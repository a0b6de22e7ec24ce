"""Spreadsheets: tables of stops and of travel times in, schedules out."""
