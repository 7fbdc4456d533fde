# Gives the columns `keys` of a result the types that they have in the user's frame.
restore_keys <- function(table, keys, data) {
  if (!is_table(data)) {
    return(table)
  }
  frame <- as_frame(data)
  for (key in keys) {
    source <- match(key, as_utf8(names(frame)))
    name <- key_column(key, table)
    if (!is.na(source) && !is.na(name)) {
      table[[name]] <- restore_key(table[[name]], frame[[source]])
    }
  }
  table
}

# A key gets a prefix where a result column has its name.
key_column <- function(key, table) {
  intersect(paste0(c("key_", "input_", ""), key), names(table))[1]
}

restore_key <- function(values, original) {
  if (inherits(original, "integer64")) {
    return(bit64::as.integer64(values))
  }
  if (is.factor(original)) {
    codes <- match_text(values, levels(original))
    return(structure(codes, levels = levels(original), class = class(original)))
  }
  if (inherits(original, "Date")) {
    return(structure(as.vector(unclass(as.Date(values)), typeof(original)), class = class(original)))
  }
  if (is.object(original) && !is.character(original)) {
    return(values)
  }
  if (is.character(original)) {
    known <- unique(as.vector(original))
    found <- match_text(values, known)
    return(ifelse(is.na(found), as.character(values), known[found]))
  }
  as.vector(values, typeof(original))
}

match_text <- function(values, known) {
  found <- match(values, as_utf8(known))
  trimmed <- is.na(found) & !is.na(values)
  if (any(trimmed)) {
    found[trimmed] <- match(values[trimmed], trimws(as_utf8(known)))
  }
  found
}

sort_by_keys <- function(table, keys) {
  columns <- lapply(unname(table[vapply(keys, key_column, "", table)]), function(column) {
    if (inherits(column, "integer64")) {
      return(bit64::rank.integer64(column))
    }
    if (is.character(column)) as_utf8(column) else column
  })
  table <- table[do.call(order, c(columns, method = "radix", na.last = FALSE)), , drop = FALSE]
  rownames(table) <- NULL
  table
}
