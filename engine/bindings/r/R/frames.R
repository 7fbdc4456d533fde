is_table <- function(value) {
  is.data.frame(value) || is.matrix(value)
}

as_frame <- function(table) {
  if (is.matrix(table) && is.null(colnames(table))) {
    fail("usage", "The matrix has no column names. Set them with colnames().")
  }
  if (is.matrix(table)) as.data.frame(table) else table
}

# The columns whose names occur in the options, or match a pattern there. One too many does no harm.
named_columns <- function(frame, options) {
  text <- tolower(option_text(options))
  columns <- tolower(as_utf8(names(frame)))
  named <- vapply(columns, function(column) any(grepl(column, text, fixed = TRUE)), NA)
  for (pattern in grep("[*?]", unlist(strsplit(text, "[,+]")), value = TRUE)) {
    named <- named | startsWith(columns, trimws(sub("[*?].*", "", pattern)))
  }
  unname(named) | !is.null(options[["job"]]) | !any(named)
}

arrow_column <- function(column) {
  if (inherits(column, "integer64")) {
    loadNamespace("bit64")
    # nanoparquet reads 64-bit integers as doubles, so the longest travel as text.
    return(if (any(abs(column) >= 2^53, na.rm = TRUE)) as.character(column) else column)
  }
  if (is.factor(column)) {
    return(as_utf8(levels(column))[column])
  }
  if (is.character(column)) {
    return(as_utf8(as.vector(column)))
  }
  if (inherits(column, "Date")) {
    return(.Date(floor(as.double(column))))
  }
  if (inherits(column, "POSIXt")) with_zone(as.POSIXct(column)) else as.vector(unclass(column))
}

# Times without a zone are shown in that of TZ. nanoarrow asks Sys.timezone(), which remembers its first answer.
with_zone <- function(times) {
  zones <- c(attr(times, "tzone")[1], Sys.getenv("TZ"))
  if (any(nzchar(zones))) .POSIXct(as.double(times), zones[nzchar(zones)][1]) else times
}

is_plain <- function(column) {
  inherits(column, "POSIXlt") || (is.atomic(column) && NCOL(column) == 1 && !is.complex(column) && !is.raw(column))
}

write_frame <- function(frame, label, workspace, wanted = TRUE) {
  columns <- as.list(frame)
  columns <- lapply(columns[wanted & vapply(columns, is_plain, NA)], arrow_column)
  if (length(columns) == 0) {
    fail("input", label, " has no column of numbers, text or dates.")
  }
  names(columns) <- as_utf8(names(columns))
  path <- tempfile("frame-", workspace$folder, ".arrows")
  workspace$labels[[path]] <- label
  rows <- nrow(frame)
  # The tool reads batches in parallel.
  batches <- lapply(seq(0, max(rows - 1, 0), by = 2^20), function(before) {
    list2DF(lapply(columns, `[`, before + seq_len(min(2^20, rows - before))))
  })
  nanoarrow::write_nanoarrow(nanoarrow::basic_array_stream(batches), path)
  path
}

# Calls `run` with the paths that hold `data`.
with_inputs <- function(data, label, options, workspace, run) {
  if (is.null(data) || (is.character(data) && !is.matrix(data))) {
    return(run(path.expand(as.character(data))))
  }
  if (!is_table(data)) {
    fail("usage", label, " must be a data frame, a matrix or paths, and is of class ", class(data)[1], ".")
  }
  frame <- as_frame(data)
  wanted <- named_columns(frame, options)
  tryCatch(run(write_frame(frame, label, workspace, wanted)), credibility_error = function(error) {
    if (all(wanted) || !grepl("no column", conditionMessage(error), fixed = TRUE)) {
      stop(error)
    }
    # The tool must see every column to find one that no option names, or to suggest the right one.
    run(write_frame(frame, label, workspace))
  })
}

frame_label <- function(expression, otherwise) {
  paste0("`", if (is.name(expression)) as_utf8(as.character(expression)) else otherwise, "`")
}

like_input <- function(table, data) {
  if (inherits(data, "data.table")) {
    return(data.table::as.data.table(table))
  }
  if (inherits(data, "tbl_df")) tibble::as_tibble(table) else table
}
