"""Results as JSON, CSV files, DataFrames, ParaView series and saved files."""
