"""XLSX, XLS and ODS. `sheets` runs `process` as a script, which has a parser for each format."""
