"""The measures of one weighted network, each defined once for floats and for exact numbers alike."""
