# Gives the columns `keys` of a result the types that they have in the first of the user's `frames` to hold them.
restore_keys <- function(table, keys, frames) {
  originals <- do.call(c, lapply(unname(Filter(is_table, frames)), function(frame) as.list(as_frame(frame))))
  sources <- match_name(keys, names(originals))
  columns <- key_columns(keys, table)
  for (key in which(!is.na(sources) & !is.na(columns) & !duplicated(columns))) {
    values <- table[[columns[key]]]
    restored <- restore_key(values, originals[[sources[key]]])
    # A key from another table may not fit this frame's type, and then the column stays as the tool wrote it.
    if (!any(is.na(restored) & !is.na(values))) {
      table[[columns[key]]] <- restored
    }
  }
  table
}

# The tool prefers a name as it is spelt, and otherwise disregards case and outer spaces.
match_name <- function(wanted, known) {
  wanted <- as_utf8(as.character(wanted))
  known <- as_utf8(as.character(known))
  found <- match(wanted, known)
  loose <- is.na(found)
  found[loose] <- match(tolower(trimws(wanted[loose])), tolower(trimws(known)))
  found
}

# A key gets a prefix where a result column has its name.
key_columns <- function(keys, table) {
  vapply(keys, function(key) {
    prefixed <- paste0(c("key_", "input_"), key)
    found <- match_name(c(prefixed[is.na(match_name(prefixed, keys))], key), names(table))
    names(table)[found[!is.na(found)][1]]
  }, "", USE.NAMES = FALSE)
}

restore_key <- function(values, original) {
  if (inherits(original, "integer64")) {
    return(restore_long(values))
  }
  if (is.factor(original)) {
    text <- restore_text(values, levels(original))
    known <- union(levels(original), sort(unique(text), method = "radix"))
    return(structure(match(text, known), levels = known, class = class(original)))
  }
  if (is.character(original)) {
    return(restore_text(values, unique(as.vector(original))))
  }
  if (inherits(original, "Date")) {
    days <- if (is.character(values)) as.Date(values, "%Y-%m-%d") else values
    return(structure(as.vector(unclass(days), typeof(original)), class = class(original)))
  }
  if (inherits(original, "POSIXt")) {
    return(restore_instants(as.character(values), as.POSIXct(original)))
  }
  plain <- suppressWarnings(as.vector(values, typeof(original)))
  if (is.integer(plain)) {
    plain[which(plain != suppressWarnings(as.double(values)))] <- NA
  }
  if (is.double(plain) && is.character(values)) {
    is_number <- spells_number(values)
    plain[is_number] <- parse_doubles(values[is_number])
  }
  if (is.object(original)) original[match(plain, unclass(original))] else plain
}

restore_long <- function(values) {
  if (is.character(values)) {
    values[!grepl("^-?[0-9]+$", values)] <- NA
  }
  bit64::as.integer64(values)
}

restore_text <- function(values, known) {
  # as.character() would spell 100000 as 1e+05.
  text <- if (is.numeric(values)) sprintf("%.17g", as.double(values)) else as.character(values)
  text[is.na(values)] <- NA
  found <- match_text(text, known)
  text[!is.na(found)] <- known[found[!is.na(found)]]
  text
}

match_text <- function(values, known) {
  found <- match(values, as_utf8(known))
  trimmed <- is.na(found) & !is.na(values)
  if (any(trimmed)) {
    found[trimmed] <- match(values[trimmed], trimws(as_utf8(known)))
  }
  found
}

# The tool spells an instant as its zone's clocks show it, with an offset if they show it for the second time.
restore_instants <- function(text, original) {
  known <- sort(unique(original))
  seconds <- function(clock) as.double(as.POSIXct(clock, tz = "UTC", format = "%Y-%m-%d %H:%M:%OS"))
  shown <- sprintf("%.6f", seconds(format(known, "%Y-%m-%d %H:%M:%S")) + as.double(known) %% 1)
  wanted <- sprintf("%.6f", seconds(text))
  found <- match(wanted, shown)
  again <- grepl(":[0-9.]+ ?[-+]", text)
  found[again] <- length(shown) + 1L - match(wanted[again], rev(shown))
  known[found]
}

sort_by_keys <- function(table, keys) {
  columns <- lapply(unname(table[key_columns(keys, table)]), function(column) {
    if (inherits(column, "integer64")) {
      return(bit64::rank.integer64(column))
    }
    if (is.character(column)) as_utf8(column) else column
  })
  table <- table[do.call(order, c(columns, method = "radix", na.last = FALSE)), , drop = FALSE]
  rownames(table) <- NULL
  table
}
