# Students crossed with lecturers, by restricted maximum likelihood in lme4.
# Arguments: the book, the file for the cells' premiums, and the file for the seconds that the fit took.
paths <- commandArgs(trailingOnly = TRUE)
suppressPackageStartupMessages(library(lme4))

book <- read.csv(paths[1], colClasses = c(s = "factor", d = "factor", y = "numeric"))

# lme4 at its quickest: no Hessian taken after the search.
seconds <- system.time(
  fit <- lmer(y ~ (1 | s) + (1 | d), book, REML = TRUE, control = lmerControl(calc.derivs = FALSE))
)[["elapsed"]]

write.csv(data.frame(book[c("s", "d")], premium = fitted(fit)), paths[2], row.names = FALSE, quote = FALSE)
cat(seconds, file = paths[3])
