plot.credibility_fit <- function(x, measure = NULL, ...) {
  premium <- role_column(x, "premium", measure)
  experience <- role_column(x, "experience", measure)
  if (!is.na(premium) && !is.na(experience) && any(is.finite(x$premiums[[experience]]))) {
    plot_shrinkage(x$premiums[[experience]], x$premiums[[premium]], experience, premium, ...)
  } else if (!is.na(premium)) {
    draw(graphics::hist, list(x = x$premiums[[premium]], main = "Premiums", xlab = premium, ylab = "risks"), ...)
  } else if (is.null(measure) && !is.null(x[["relativities"]])) {
    plot_relativities(x$relativities, ...)
  } else {
    fail("usage", "This fit has no premium to plot", sprintf(" for the measure '%s'", measure), ". See names(fit$premiums).")
  }
  invisible(x)
}

# run.json says which column plays each role, whatever the model calls it.
role_column <- function(fit, role, measure) {
  plays <- vapply(fit$run[["columns"]], function(column) {
    identical(column[["role"]], role) && (is.null(measure) || identical(column[["of"]], measure))
  }, NA)
  as.character(intersect(names(plays)[plays], names(fit[["premiums"]])))[1]
}

draw <- function(chart, defaults, ...) {
  given <- list(...)
  # Quoted, so that the chart does not deparse the data for its labels.
  data <- list2env(defaults[intersect(c("x", "y"), names(defaults))])
  defaults[names(data)] <- lapply(names(data), as.name)
  do.call(chart, c(defaults[setdiff(names(defaults), names(given))], given), envir = data)
}

plot_shrinkage <- function(experience, premium, experience_name, premium_name, ...) {
  title <- "Premium against own experience"
  shown <- seq_along(premium)
  if (length(shown) > 20000) {
    shown <- round(seq(1, length(shown), length.out = 20000))
    title <- paste(title, "(20,000 of the risks)")
  }
  draw(graphics::plot, list(
    x = experience[shown], y = premium[shown], main = title, xlab = paste0("experience (", experience_name, ")"),
    ylab = premium_name, pch = 19, col = "#1f5fa8a0", cex = if (length(shown) > 500) 0.4 else 1
  ), ...)
  graphics::abline(0, 1, lty = 2)
  graphics::legend("topleft", "premium = experience", lty = 2, bty = "n")
}

plot_relativities <- function(table, ...) {
  table <- as.data.frame(table)[rev(seq_len(nrow(table))), ]
  labels <- do.call(paste, lapply(unname(Filter(is.character, table)), function(text) replace(text, is.na(text), "")))
  draw(graphics::dotchart, list(x = table$relativity, labels = labels, main = "Relativities", pch = 19), ...)
  graphics::abline(v = 1, lty = 2)
}

plot.credibility_backtest <- function(x, ...) {
  curves <- as.data.frame(x[["lorenz"]])
  if (nrow(curves) == 0) {
    fail("usage", "This back-test has no Lorenz curves to plot. See its $scores.")
  }
  curves <- curves[curves$origin == "all" & curves$size == "all", ]
  curves <- split(curves, curves$contender)
  draw(graphics::plot, list(
    x = 0:1, y = 0:1, type = "l", lty = 2, main = "Lorenz curves", xlab = "share of weight", ylab = "share of loss"
  ), ...)
  for (index in seq_along(curves)) {
    graphics::lines(curves[[index]]$weight_share, curves[[index]]$loss_share, col = index + 1, lty = index, lwd = 2)
  }
  graphics::legend("topleft", names(curves), col = seq_along(curves) + 1, lty = seq_along(curves), lwd = 2, bty = "n")
  invisible(x)
}
