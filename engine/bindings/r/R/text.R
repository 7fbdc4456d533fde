# In the C locale R takes unmarked text to be ASCII, and enc2utf8 would spell its other bytes out.
as_utf8 <- function(text) {
  locale <- l10n_info()
  if (!locale[["UTF-8"]] && !locale[["Latin-1"]] && !locale[["MBCS"]]) {
    unmarked <- Encoding(text) == "unknown" & validUTF8(text)
    if (any(unmarked)) {
      Encoding(text[unmarked]) <- "UTF-8"
    }
  }
  enc2utf8(text)
}

# The tool reads its arguments as UTF-8 in any locale, so R must not translate them.
as_arguments <- function(words) {
  words <- as_utf8(words)
  if (.Platform$OS.type == "unix") {
    Encoding(words) <- "unknown"
  }
  words
}

read_text <- function(path) {
  readLines(path, encoding = "UTF-8", warn = FALSE)
}

read_record <- function(path) {
  jsonlite::parse_json(paste(read_text(path), collapse = "\n"), simplifyVector = TRUE)
}

# R's own parser can miss the nearest double. That of jsonlite does not.
parse_doubles <- function(text) {
  text[is.na(text)] <- "null"
  as.double(jsonlite::parse_json(paste0("[", paste(text, collapse = ","), "]"), simplifyVector = TRUE))
}

spells_number <- function(text) {
  grepl("^-?(0|[1-9][0-9]*)([.][0-9]+)?([eE][-+]?[0-9]+)?$", text)
}

as_printed <- function(lines) {
  structure(lines, class = "credibility_text")
}

print.credibility_text <- function(x, ...) {
  writeLines(unclass(x))
  invisible(x)
}
