"""What every room uses: errors, units, and the reading and writing of fields, files and text."""
