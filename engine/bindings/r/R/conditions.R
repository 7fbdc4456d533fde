fail <- function(kind, ..., status = NA_integer_) {
  classes <- c(paste0("credibility_", kind, "_error"), "credibility_error")
  stop(errorCondition(paste0(...), status = status, class = classes))
}

exit_kind <- function(status) {
  switch(as.character(status), "2" = "usage", "3" = "input", "4" = "model", "5" = "check", "system")
}

warn_of <- function(findings) {
  for (row in seq_len(nrow(findings))) {
    code <- findings$code[row]
    classes <- c(paste0("credibility_", chartr("-", "_", code)), "credibility_finding")
    text <- paste0(findings$message[row], " [", code, "]", spelling_note(findings$message[row]))
    warning(warningCondition(text, code = code, class = classes))
  }
}

# The message itself stays as it is, since it may quote the user's text.
spelling_note <- function(message) {
  named <- unlist(regmatches(message, gregexpr("(?<![^ (])--[a-z][a-z-]*", message, perl = TRUE)))
  named <- setdiff(named, "--help")
  if (length(named) == 0) {
    return("")
  }
  paste0("\nIn R, ", toString(paste0(named, " is the argument `", chartr("-", "_", substring(named, 3)), "`")), ".")
}

field_of <- function(entries, name) {
  vapply(entries, function(entry) entry[[name]], "")
}
