rate <- function(data = NULL, ..., out = NULL) {
  options <- list(...)
  workspace <- new_workspace()
  kept <- FALSE
  on.exit(if (!kept) clear_workspace(workspace))
  run <- run_job("rate", data, frame_label(substitute(data), "data"), options, out, workspace)

  record <- read_record(file.path(run$folder, "run.json"))
  parameters <- read_record(file.path(run$folder, "parameters.json"))
  keys <- as.character(parameters[["levels"]])
  tables <- read_tables(run$folder, record[["files"]], keys)
  frames <- c(list(data), options)
  tables <- Map(finish_table, tables, names(tables), MoreArgs = list(keys = keys, frames = frames, workspace = workspace))
  tables <- lapply(tables, like_input, data)
  findings <- data.frame(
    code = as.character(record[["findings"]]$code),
    message = relabel(as.character(record[["findings"]]$message), workspace)
  )
  # The fit holds its workspace, which goes when the fit is collected. explain() reads the book there.
  fit <- structure(
    c(tables, list(parameters = parameters, findings = findings, run = record)),
    class = "credibility_fit", folder = run$folder, printed = run$printed, workspace = workspace
  )
  # Another run may have replaced the folder while its tables were read.
  results_folder(fit)
  warn_of(run$findings)
  kept <- TRUE
  fit
}

backtest <- function(data = NULL, ..., out = NULL) {
  workspace <- new_workspace()
  on.exit(clear_workspace(workspace))
  run <- run_job("backtest", data, frame_label(substitute(data), "data"), list(...), out, workspace)
  tables <- lapply(read_tables(run$folder, list.files(run$folder)), like_input, data)
  record <- read_record(file.path(run$folder, "backtest.json"))
  warn_of(run$findings)
  structure(
    c(tables, list(verdict = record[["verdict"]], findings = run$findings, run = record)),
    class = "credibility_backtest", printed = run$printed
  )
}

run_job <- function(command, data, label, options, out, workspace) {
  if (is.null(out)) {
    out <- file.path(workspace$folder, "results")
    workspace$labels[[out]] <- "the result"
  }
  if (!is.character(out) || length(out) != 1 || grepl("^[a-z0-9]+://|[.]xlsx$", out, ignore.case = TRUE)) {
    fail("usage", "`out` must name one local folder. For a workbook in it, add format = \"xlsx\".")
  }
  if (is_table(data) && keeps_state(options)) {
    fail("usage", "A state knows its rows by their files, so it cannot be kept of a frame. Rate files instead.")
  }
  words <- option_words(c(options, list(out = path.expand(out))), workspace)
  run <- with_inputs(data, label, options, workspace, function(inputs) run_tool(command, words, inputs, workspace))
  c(run, list(folder = normalizePath(out)))
}

keeps_state <- function(options) {
  jobs <- Filter(file.exists, option_text(options[["job"]]))
  lines <- unlist(lapply(jobs, read_text))
  !is.null(options[["state"]]) || any(grepl("^\\s*[\"']?state[\"']?\\s*=", lines))
}

finish_table <- function(table, name, keys, frames, workspace) {
  if (startsWith(name, "cross_")) {
    keys <- names(table)[!vapply(table, is.double, NA) | seq_along(table) < match("observations", names(table), 0)]
    keys <- sub("^key_", "", setdiff(keys, "level"))
  }
  if (name %in% c("premiums", "groups", "loadings", "rejected_periods") || startsWith(name, "cross_")) {
    table <- restore_keys(table, keys, frames)
  }
  if (name == "premiums" && length(keys) > 0 && !anyNA(key_columns(keys, table))) {
    table <- sort_by_keys(table, keys)
  }
  if (name == "rejected") {
    table$file <- relabel(table$file, workspace)
  }
  table
}
