"""From a checked program to the files that a build leaves: binaries, libraries and packages for JavaScript."""
