"""Shapefiles, dBase tables, GeoJSON, TopoJSON, KML and GeoPackage.

GDAL chooses its driver by content, and some drivers open whatever file or address the content names. So it is given
only shapefile parts, checked and renamed; the rest are read in memory, with `json`, `expat` and `sqlite3`.
"""
