"""Events: their files and evidence, from the upload to a submitted analysis."""
