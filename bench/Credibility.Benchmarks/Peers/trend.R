# A linear trend with a random level and slope for each risk, by restricted maximum likelihood in lme4.
# Arguments: the book, the file for next year's premiums, and the file for the seconds that the fit took.
paths <- commandArgs(trailingOnly = TRUE)
suppressPackageStartupMessages(library(lme4))

columns <- c(region = "NULL", class = "NULL", risk = "factor", year = "numeric", weight = "numeric", ratio = "numeric")
book <- read.csv(paths[1], colClasses = columns)

# lme4 at its quickest: the year centred and scaled, and no Hessian taken after the search.
standard <- function(year) (year - mean(book$year)) / sd(book$year)
book$time <- standard(book$year)
seconds <- system.time(
  fit <- lmer(ratio ~ time + (time | risk), book, weights = weight, REML = TRUE, control = lmerControl(calc.derivs = FALSE))
)[["elapsed"]]

effects <- ranef(fit, condVar = FALSE)$risk
next_year <- c(1, standard(max(book$year) + 1))
premium <- sum(fixef(fit) * next_year) + drop(as.matrix(effects) %*% next_year)
write.csv(data.frame(risk = rownames(effects), premium), paths[2], row.names = FALSE, quote = FALSE)
cat(seconds, file = paths[3])
