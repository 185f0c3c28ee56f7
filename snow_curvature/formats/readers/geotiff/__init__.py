"""The GeoTIFF reader.

`tifffile` parses the container; we decode the pixels, as its LZW needs a large binary package.
"""
