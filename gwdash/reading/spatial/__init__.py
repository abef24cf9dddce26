"""Shapefiles, dBase tables, GeoJSON and GeoPackage.

GDAL chooses its driver by content, and some drivers open whatever file or address the content names. So it is given
only shapefile parts, checked and renamed; GeoJSON is read with `json` and GeoPackage with `sqlite3`, in memory.
"""
