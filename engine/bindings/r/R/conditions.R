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
    warning(warningCondition(paste0(findings$message[row], " [", code, "]"), code = code, class = classes))
  }
}

field_of <- function(entries, name) {
  vapply(entries, function(entry) entry[[name]], "")
}
