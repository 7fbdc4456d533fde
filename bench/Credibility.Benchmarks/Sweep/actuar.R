# Three-level credibility by Ohlsson's estimator in actuar.
# Arguments: the book, the file for the premiums, and the file for the seconds that the fit and its premiums took.
paths <- commandArgs(trailingOnly = TRUE)
suppressPackageStartupMessages(library(actuar))

columns <- c(region = NA, class = NA, risk = NA, year = "integer", weight = "numeric", ratio = "numeric")
book <- read.csv(paths[1], colClasses = columns)

# actuar wants a row for each risk. With the keys numbered in that order, its premiums come in that order too.
book <- book[order(book$risk, book$year, method = "radix"), ]
periods <- length(unique(book$year))
keys <- book[seq(1, nrow(book), periods), c("region", "class", "risk")]
across <- function(values) matrix(values, ncol = periods, byrow = TRUE)
numbered <- lapply(keys, function(key) match(key, unique(key)))
wide <- data.frame(numbered, ratio = across(book$ratio), weight = across(book$weight))
rm(book)

seconds <- system.time({
  fit <- cm(~ region + region:class + region:class:risk, wide, method = "Ohlsson",
            ratios = 3 + 1:periods, weights = 3 + periods + 1:periods)
  premium <- predict(fit)$risk
})[["elapsed"]]

write.csv(data.frame(keys, premium), paths[2], row.names = FALSE, quote = FALSE)
cat(seconds, file = paths[3])
