skip_without_tool <- function() {
  tryCatch(find_tool(), credibility_error = function(error) testthat::skip("There is no tool."))
}

# Means 2, 5 and 8, within variance 1 and between variance 26/3, so z is 26/27.
small_book <- function(keys = c("a", "b", "c")) {
  data.frame(id = rep(keys, each = 3), year = rep(1:3, 3), x = c(1, 2, 3, 5, 6, 4, 9, 7, 8))
}
small_premiums <- 5 + c(-3, 0, 3) * 26 / 27

rate_small <- function(book = small_book(), ...) {
  skip_without_tool()
  suppressWarnings(rate(book, levels = "id", ratio = "x", ...), classes = "credibility_finding")
}
