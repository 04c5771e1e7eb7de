"""Lines, points and polygons with properties, from GeoJSON, GIS files and WKT."""
