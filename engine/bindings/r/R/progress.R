new_progress <- function() {
  progress <- new.env(parent = emptyenv())
  progress$due <- Sys.time() + getOption("credibilitybatch.progress", if (interactive()) 2 else Inf)
  progress$latest <- list(message = "start")
  progress$shown <- ""
  progress
}

show_progress <- function(progress) {
  if (Sys.time() < progress$due) {
    return(invisible())
  }
  line <- progress$latest$message
  if (!is.null(progress$latest$share)) {
    line <- sprintf("%s %.0f%%", line, 100 * progress$latest$share)
  }
  if (line != progress$shown) {
    message("\r", format(line, width = nchar(progress$shown)), appendLF = FALSE)
    progress$shown <- line
  }
}

end_progress <- function(progress) {
  if (nzchar(progress$shown)) {
    message("\r", strrep(" ", nchar(progress$shown)), "\r", appendLF = FALSE)
  }
}
