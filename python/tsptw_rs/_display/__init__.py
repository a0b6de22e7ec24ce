"""What schedules and results show of themselves: text, HTML, records, CSV and GeoJSON.

The model calls this, so the model is imported here only for annotations.
"""
