# `as_of = as.Date("2024-06-30")` is `--as-of=2024-06-30`. The tool knows which options there are, and checks them.
option_words <- function(options, workspace) {
  if (length(options) > 0 && (is.null(names(options)) || !all(nzchar(names(options))))) {
    fail("usage", "Give every option by its name, as in levels = \"state\".")
  }
  options <- options[!vapply(options, is.null, NA)]
  words <- Map(function(name, value) {
    paste0("--", chartr("_", "-", name), "=", option_word(option_value(value, name, workspace)))
  }, names(options), options)
  as.character(words)
}

option_word <- function(value) {
  # In an array, text cannot pass for an option, for an array, or for no value at all.
  if (is.character(value) && !grepl("^(--|\\[|$)", value)) {
    return(value)
  }
  as.character(jsonlite::toJSON(as.list(value), auto_unbox = TRUE))
}

# One string, or a list of such values.
option_value <- function(value, name, workspace) {
  if (inherits(value, "credibility_fit")) {
    folder <- results_folder(value)
    return(if (name == "parameters") file.path(folder, "parameters.json") else folder)
  }
  if (is_table(value)) {
    return(write_frame(as_frame(value), paste0("`", name, "`"), workspace))
  }
  if (is.list(value) && !is.object(value)) {
    return(lapply(unname(value), option_value, name, workspace))
  }
  text <- spell(value, name)
  if (length(text) == 1) text else as.list(text)
}

spell <- function(value, name) {
  if (!is.atomic(value) || anyNA(value)) {
    fail("usage", "`", name, "` takes text, numbers, dates or lists of those, without NA. A column's name goes in quotes.")
  }
  if (is.logical(value)) {
    return(tolower(value))
  }
  if (is.double(value) && !is.object(value)) {
    return(spell_doubles(value))
  }
  as_utf8(as.character(value))
}

spell_doubles <- function(numbers) {
  text <- sprintf("%.15g", numbers)
  inexact <- is.finite(numbers)
  inexact[inexact] <- parse_doubles(text[inexact]) != numbers[inexact]
  text[inexact] <- sprintf("%.17g", numbers[inexact])
  text
}

option_text <- function(value) {
  if (is.list(value) && !is.object(value)) {
    return(as.character(unlist(lapply(value, option_text))))
  }
  if (is.character(value) || is.factor(value)) as_utf8(as.character(value)) else character()
}
