find_tool <- function() {
  named <- Sys.getenv("CREDIBILITY_TOOL")
  if (nzchar(named)) {
    if (!utils::file_test("-f", named) || file.access(named, 1) != 0) {
      fail("system", "CREDIBILITY_TOOL is '", named, "', which is no program. Correct it, or unset it.")
    }
    return(normalizePath(named))
  }
  found <- c(system.file("tool", "credibility", package = "credibilitybatch"), Sys.which("credibility"))
  if (!any(nzchar(found))) {
    fail(
      "system", "The tool 'credibility' was not found. Install the package that './run.sh package r' makes, which holds it, ",
      "or put the tool on the PATH, or name it in CREDIBILITY_TOOL."
    )
  }
  unname(found[nzchar(found)][1])
}

# A run's files lie in one temporary folder. `labels` says what to call each of them in a message.
new_workspace <- function() {
  workspace <- new.env(parent = emptyenv())
  workspace$folder <- tempfile("credibility-", tmpdir = tempdir(check = TRUE))
  workspace$labels <- character()
  dir.create(workspace$folder)
  reg.finalizer(workspace, clear_workspace)
  workspace
}

clear_workspace <- function(workspace) {
  unlink(workspace$folder, recursive = TRUE)
}

relabel <- function(text, workspace) {
  for (path in names(workspace$labels)) {
    text <- gsub(path, workspace$labels[[path]], text, fixed = TRUE)
    if (endsWith(path, ".arrows")) {
      text <- gsub(basename(path), workspace$labels[[path]], text, fixed = TRUE)
    }
  }
  text
}

# Returns what the tool printed and the findings to warn of, or raises the error that ended it.
run_tool <- function(command, options, inputs, workspace) {
  printed <- tempfile("printed-", workspace$folder)
  words <- as_arguments(c(command, "--log=json", options, "--", inputs))
  process <- processx::process$new(find_tool(), words, stdout = printed, stderr = "|", encoding = "UTF-8")
  on.exit(stop_tool(process))
  entries <- follow_log(process)
  process$wait()

  levels <- field_of(entries, "level")
  messages <- relabel(field_of(entries, "message"), workspace)
  findings <- data.frame(code = field_of(entries, "code"), message = messages)[levels == "warning", ]
  status <- process$get_exit_status()
  if (status != 0) {
    reasons <- messages[levels %in% c("error", "other")]
    if (length(reasons) == 0) {
      reasons <- paste0("The tool ended with status ", status, ", and gave no reason.")
    }
    warn_of(findings)
    fail(exit_kind(status), paste(reasons, collapse = "\n"), spelling_note(reasons), status = status)
  }
  list(printed = relabel(read_text(printed), workspace), findings = findings)
}

# An interrupted tool clears up after itself, so it is asked before it is killed.
stop_tool <- function(process) {
  if (process$is_alive()) {
    process$interrupt()
    process$wait(10000)
    process$kill()
  }
}

follow_log <- function(process) {
  progress <- new_progress()
  on.exit(end_progress(progress))
  entries <- list()
  while (process$is_incomplete_error()) {
    process$poll_io(200)
    for (entry in lapply(process$read_error_lines(), parse_entry)) {
      if (entry$code == "progress") {
        progress$latest <- entry
      } else {
        entries <- c(entries, list(entry))
      }
    }
    show_progress(progress)
  }
  entries
}

# A crash, or a runtime that cannot start, writes plain text.
parse_entry <- function(line) {
  if (startsWith(line, "{") && jsonlite::validate(line)) {
    return(jsonlite::parse_json(line))
  }
  list(level = "other", code = "", message = line)
}
