workspaces <- function() {
  gc()
  list.files(tempdir(), "^credibility-")
}

test_that("errors have classes, and name the user's frame", {
  skip_without_tool()
  claims <- small_book()
  expect_error(rate(claims, levels = "id", ratio = "zz"), "`claims` has no.*id, year, x", class = "credibility_usage_error")
  claims$x[4] <- NA
  expect_error(rate(claims, levels = "id", ratio = "x"), "`claims`.*4", class = "credibility_input_error")
  expect_equal(rate_small(claims, on_invalid = "skip")$rejected$row, 4)
  expect_error(rate_small(small_book(c("a", NA, "c"))), class = "credibility_input_error")
  expect_error(rate(claims, "id"), "by its name", class = "credibility_usage_error")
})

test_that("findings are warnings with their code", {
  skip_without_tool()
  flat <- transform(small_book(), x = c(1, 5, 9, 9, 1, 5, 5, 9, 1.5))
  expect_warning(fit <- rate(flat, levels = "id", ratio = "x"), class = "credibility_between_zero")
  expect_true("between-zero" %in% fit$findings$code)
  expect_error(rate_small(flat, fail_on = "any"), class = "credibility_check_error")
})

test_that("a fit prints, predicts and explains", {
  fit <- rate_small()
  expect_output(print(fit), "Rated 3 risks")
  expect_output(print(summary(fit)), "within variance")
  expect_equal(predict(fit, data.frame(id = c("c", "new")))$premium, c(small_premiums[3], 5))
  expect_match(explain(fit, id = "c")[1], "7.88", fixed = TRUE)
})

test_that("a saved fit works from its folder, or says what to do", {
  saved <- serialize(rate_small(), NULL)
  gc()
  expect_error(predict(unserialize(saved), small_book()), "out = ", class = "credibility_usage_error")
  out <- tempfile()
  saved <- serialize(rate_small(out = out), NULL)
  gc()
  expect_equal(predict(unserialize(saved), data.frame(id = "a"))$premium, small_premiums[1])
  expect_match(suppressWarnings(explain(unserialize(saved), "c"))[1], "7.88", fixed = TRUE)
  rate_small(out = out)
  expect_error(explain(unserialize(saved), "a"), "replaced")
})

test_that("a back-test scores the last period", {
  skip_without_tool()
  result <- suppressWarnings(backtest(small_book(), levels = "id", ratio = "x", period = "year"))
  expect_equal(result$scores$actual[1], 3 + 4 + 8)
})

test_that("an interrupt stops the tool and leaves no file", {
  skip_without_tool()
  skip_on_os("windows")
  before <- workspaces()
  # The tool waits for ever on a pipe that nobody writes to.
  pipe <- tempfile(fileext = ".csv")
  system2("mkfifo", pipe)
  writer <- fifo(pipe, "w+")
  on.exit(close(writer))
  running <- function() any(grepl(pipe, system2("ps", c("-ww", "-eo", "args"), stdout = TRUE), fixed = TRUE))
  settings <- options(credibilitybatch.progress = 0)
  on.exit(options(settings), add = TRUE)
  seen <- FALSE
  ending <- tryCatch(
    withCallingHandlers(rate(pipe, levels = "id", ratio = "x"), message = function(progress) {
      if (!seen) {
        seen <<- running()
        tools::pskill(Sys.getpid(), tools::SIGINT)
      }
      invokeRestart("muffleMessage")
    }),
    interrupt = function(condition) "interrupted"
  )
  expect_true(seen)
  expect_identical(ending, "interrupted")
  expect_false(running())
  expect_identical(list.files(tempdir(), "^credibility-"), before)
})

test_that("a state is not kept of a frame", {
  state <- tempfile()
  job <- tempfile(fileext = ".toml")
  writeLines(paste0("state = '", state, "'"), job)
  expect_error(rate(small_book(), levels = "id", ratio = "x", state = state), "Rate files", class = "credibility_usage_error")
  expect_error(rate(small_book(), levels = "id", ratio = "x", job = job), "Rate files", class = "credibility_usage_error")
  expect_false(file.exists(state))
})

test_that("predict keeps the list's order and columns, and ignores no argument", {
  fit <- rate_small()
  renewals <- data.frame(id = c("c", "a", "c"), ref = c("007", "1", "2"), premium = 3:1)
  prices <- predict(fit, renewals, keep = c("ref", "premium"))
  expect_equal(prices$premium, small_premiums[c(3, 1, 3)])
  expect_identical(prices$ref, renewals$ref)
  expect_identical(prices$input_premium, renewals$premium)
  expect_error(predict(fit, data = renewals), "newdata", class = "credibility_usage_error")
})

test_that("a message says how R spells its options", {
  skip_without_tool()
  expect_error(rate(small_book(c("a", NA, "c")), levels = "id", ratio = "x"), "argument `on_invalid`")
})
