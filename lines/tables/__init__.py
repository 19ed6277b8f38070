"""Tables from spreadsheets: pasted sections and stations, and lists of towers."""
