# The tables among a run's files, by name. Each is a CSV file or a folder of Parquet files.
read_tables <- function(folder, files, keys = character()) {
  files <- grep("[.](parquet|csv)$", files, value = TRUE)
  parts <- split(file.path(folder, files), sub("(/.*|[.]csv)$", "", files))
  lapply(parts, function(paths) do.call(rbind, lapply(paths, read_table, keys)))
}

read_table <- function(path, keys) {
  if (endsWith(path, ".csv")) read_csv(path, keys) else read_parquet(path)
}

read_parquet <- function(path) {
  table <- nanoparquet::read_parquet(path, options = nanoparquet::parquet_options(class = character()))
  names(table) <- as_utf8(names(table))
  schema <- nanoparquet::read_parquet_schema(path)
  for (column in which(schema$type[-1] == "INT64")) {
    if (is.numeric(table[[column]]) && any(abs(table[[column]]) >= 2^53, na.rm = TRUE)) {
      fail(
        "input", "'", names(table)[column], "' has whole numbers too long for R's doubles. ",
        "Rate with format = \"csv\" to get them as text."
      )
    }
  }
  table
}

read_csv <- function(path, keys) {
  table <- utils::read.csv(path, colClasses = "character", na.strings = "", check.names = FALSE, encoding = "UTF-8")
  is_key <- names(table) %in% key_columns(keys, table)
  if (startsWith(basename(path), "cross_")) {
    is_key <- seq_along(table) < match("observations", names(table), 0) & names(table) != "level"
  }
  # The tool puts an apostrophe before a key that a spreadsheet would run.
  table[is_key] <- lapply(table[is_key], function(text) sub("^'(?='*[-=+@\t\r])", "", text, perl = TRUE))
  table[!is_key] <- lapply(table[!is_key], function(text) {
    if (all(spells_number(text) | is.na(text))) parse_doubles(text) else text
  })
  table
}
