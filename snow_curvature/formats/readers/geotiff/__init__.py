"""GeoTIFF. `tifffile` parses the container. It decodes LZW only with a large binary package, so we decode."""
