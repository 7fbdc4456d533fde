results_folder <- function(fit) {
  folder <- attr(fit, "folder")
  record <- file.path(folder, "run.json")
  if (!file.exists(record)) {
    fail(
      "usage", "This fit's results are no longer in ", folder, ". Its tables still work. To use a saved fit in ",
      "another session, rate again with out = \"a folder\", and keep that folder."
    )
  }
  if (!identical(read_record(record)[["run_id"]], fit$run[["run_id"]])) {
    fail("usage", "A later run has replaced this fit's results in ", folder, ". Rate again with another `out`.")
  }
  folder
}

predict.credibility_fit <- function(object, newdata = NULL, ...) {
  options <- list(...)
  if (is.null(newdata)) {
    if (length(options) > 0) {
      fail("usage", "predict() takes options only with `newdata`, the rows to price. Without it, the premiums are the fit's own.")
    }
    if (is.null(object[["premiums"]])) {
      fail("usage", "This fit has no risks of its own. Give the rows to price as `newdata`.")
    }
    return(object[["premiums"]])
  }
  folder <- results_folder(object)
  workspace <- new_workspace()
  on.exit(clear_workspace(workspace))
  workspace$labels[[folder]] <- "the fit"
  job <- object$run[["job"]]
  prices <- file.path(workspace$folder, if (identical(job[["format"]], "csv")) "prices.csv" else "prices.parquet")
  words <- option_words(c(options, list(out = prices)), workspace)
  label <- frame_label(substitute(newdata), "newdata")
  # With no options to go by, every column is handed over. Some change a price only if they are there.
  run <- with_inputs(newdata, label, list(), workspace, function(inputs) {
    run_tool("predict", words, c(folder, inputs), workspace)
  })
  # Another run may have replaced the folder meanwhile.
  results_folder(object)
  kept <- option_text(options[["keep"]])
  keys <- unique(c(as.character(object$parameters[["levels"]]), kept, unlist(strsplit(kept, ",", fixed = TRUE))))
  table <- restore_keys(read_table(prices, keys), keys, list(newdata))
  warn_of(run$findings)
  like_input(table, newdata)
}

explain <- function(fit, ..., results_only = FALSE) {
  if (!inherits(fit, "credibility_fit")) {
    fail("usage", "`fit` must be what rate() returned.")
  }
  keys <- list(...)
  if (length(keys) == 1 && is.data.frame(keys[[1]])) {
    keys <- as.list(keys[[1]])
  }
  if (any(lengths(keys) != 1)) {
    fail("usage", "explain() tells of one risk or group. Give one key for each level.")
  }
  words <- vapply(keys, spell, "", "...")
  named <- nzchar(names(keys))
  words[named] <- paste0(as_utf8(as.character(names(keys)))[named], "=", words[named])
  folder <- results_folder(fit)
  workspace <- new_workspace()
  on.exit(clear_workspace(workspace))
  workspace$labels <- attr(fit, "workspace")$labels
  workspace$labels[[folder]] <- "the fit"
  run <- run_tool("explain", if (isTRUE(results_only)) "--results-only", c(folder, unname(words)), workspace)
  results_folder(fit)
  warn_of(run$findings)
  as_printed(run$printed)
}

print.credibility_fit <- function(x, ...) {
  printed <- attr(x, "printed")
  writeLines(utils::head(printed, match("", printed, length(printed))))
  shown <- intersect(c("premiums", "relativities"), names(x))[1]
  if (!is.na(shown)) {
    print(utils::head(x[[shown]], 10), ...)
    if (nrow(x[[shown]]) > 10) {
      cat("... and", format(nrow(x[[shown]]) - 10, big.mark = ",", scientific = FALSE), "more rows\n")
    }
  }
  cat("\nParts: ", toString(paste0("$", names(x))), "\n", sep = "")
  if (nrow(x$findings) > 0) {
    cat("Findings: ", toString(x$findings$code), "\n", sep = "")
  }
  invisible(x)
}

summary.credibility_fit <- function(object, ...) {
  printed <- attr(object, "printed")
  as_printed(c(printed[!startsWith(printed, "Done in ")], sprintf("[%s] %s", object$findings$code, object$findings$message)))
}

summary.credibility_backtest <- summary.credibility_fit

print.credibility_backtest <- function(x, ...) {
  print(summary(x))
  invisible(x)
}
