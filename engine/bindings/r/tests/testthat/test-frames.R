test_that("keys come back with their types", {
  skip_if_not_installed("bit64")
  kinds <- list(
    1:3, c(1, 100000, 3e10), c("007", "7", "NA"), factor(c("z", "m", "a"), c("z", "unused", "m", "a")),
    as.Date("2024-01-31") + 0:2, bit64::as.integer64(1:3), bit64::as.integer64("9007199254740993") + 0:2,
    c("=1", "Z\u00fcrich", "\u6771\u4eac"), c("a", "b", iconv("\u00e9", "UTF-8", "latin1")),
    c("100000", "2000000", "3"), c(0.3, 0.1 + 0.2, 1.5), as.difftime(c(1, 2, 3), units = "days"),
    # Berlin's clocks show 02:30 twice on this night.
    as.POSIXct("2024-10-27 01:30", tz = "Europe/Berlin") + c(0, 3600, 7200)
  )
  for (keys in kinds) {
    for (format in c("parquet", "csv")) {
      fit <- rate_small(small_book(keys), format = format)
      expect_identical(fit$premiums$id, keys)
      expect_equal(fit$premiums$premium, small_premiums)
      expect_identical(predict(fit, data.frame(id = rev(keys)))$id, rev(keys))
    }
  }
  expect_identical(rate_small(small_book(c(FALSE, TRUE, TRUE)))$premiums$id, c(FALSE, TRUE))
})

test_that("text survives the C locale", {
  skip_without_tool()
  locale <- Sys.getlocale("LC_CTYPE")
  on.exit(Sys.setlocale("LC_CTYPE", locale))
  Sys.setlocale("LC_CTYPE", "C")
  unmarked <- rawToChar(as.raw(c(0xc3, 0xa9)))
  book <- small_book(c("a", "b", unmarked))
  names(book)[1] <- unmarked
  fit <- suppressWarnings(rate(book, levels = unmarked, ratio = "x"))
  expect_identical(fit$premiums[[1]], c("a", "b", unmarked))
  expect_match(explain(fit, unmarked)[1], "7.88", fixed = TRUE)
})

test_that("doubles come back bit for bit", {
  set.seed(1)
  book <- data.frame(id = 1:20000, x = exp(rnorm(20000)) / 3)
  for (format in c("parquet", "csv")) {
    fit <- rate_small(book, mean = 0.1 + 0.2, within = 1, between = 1, format = format)
    expect_identical(fit$premiums$mean, book$x)
    expect_identical(fit$parameters$mean, 0.1 + 0.2)
  }
})

test_that("each kind of input is read, and a frame keeps its kind", {
  skip_if_not_installed("tibble")
  skip_if_not_installed("data.table")
  expect_s3_class(rate_small(tibble::as_tibble(small_book()))$premiums, "tbl_df")
  expect_s3_class(rate_small(data.table::as.data.table(small_book()))$premiums, "data.table")
  expect_equal(rate_small(as.matrix(small_book(1:3)))$premiums$premium, small_premiums)
  path <- tempfile(fileext = ".csv")
  write.csv(small_book(), path, row.names = FALSE)
  expect_equal(rate_small(path)$premiums$premium, small_premiums)
})

test_that("long keys in a file are never rounded", {
  skip_if_not_installed("bit64")
  keys <- bit64::as.integer64("9007199254740993") + 0:2
  path <- tempfile(fileext = ".arrows")
  nanoarrow::write_nanoarrow(small_book(keys), path)
  skip_without_tool()
  expect_error(rate_small(path), "format = ", class = "credibility_input_error")
  expect_identical(rate_small(path, format = "csv")$premiums$id, as.character(keys))
})

test_that("options take frames and fits", {
  fit <- rate_small()
  expect_equal(rate_small(previous = fit)$premiums$previous, small_premiums)
  expect_equal(rate_small(transform(small_book(), x = 2 * x), parameters = fit)$parameters$mean, 5)
  doubled <- rate_small(period = "year", adjust = data.frame(period = 1:3, loss_factor = 2))
  expect_equal(doubled$premiums$premium, 2 * small_premiums)
})

test_that("vectors and dates reach the tool as they are", {
  skip_without_tool()
  book <- data.frame(small_book(), "a,b" = "all", day = as.Date(c("2021-01-01", "2022-01-01", "2023-01-01")), check.names = FALSE)
  fit <- suppressWarnings(rate(
    book,
    levels = c("a,b", "id"), ratio = "x", where = c("id!=b", "x>1"), period = "day", to = as.Date("2022-01-01"), cap = NULL
  ))
  expect_identical(fit$premiums$mean, c(2, 8))
  expect_identical(fit$groups[["a,b"]], "all")
})

test_that("a frame of several batches is read whole", {
  rows <- 2^20 + 2
  fit <- rate_small(data.frame(id = rep_len(1:3, rows), x = seq_len(rows)))
  expect_equal(fit$premiums$mean, rows / 2 + c(-0.5, 0.5, 1.5), tolerance = 1e-12)
})

test_that("times fall on the day that R shows", {
  zone <- Sys.getenv("TZ", NA)
  on.exit(if (is.na(zone)) Sys.unsetenv("TZ") else Sys.setenv(TZ = zone))
  Sys.unsetenv("TZ")
  suppressWarnings(Sys.timezone())
  Sys.setenv(TZ = "Asia/Tokyo")
  days <- c("2021-01-01", "2022-01-01", "2023-01-01")
  for (own in c("", "Pacific/Auckland")) {
    fit <- rate_small(data.frame(small_book(), when = as.POSIXct(days, tz = own)), period = "when")
    expect_identical(as.character(fit$periods$period), days)
  }
})

test_that("a treaty without claims keeps its key", {
  skip_without_tool()
  exposures <- data.frame(treaty = c("1", "2", "x"), years = 5)
  treaties <- function(keys) {
    suppressWarnings(rate(
      data.frame(treaty = keys, amount = c(300, 500)),
      model = "excess", levels = "treaty", exposures = exposures, loss = "amount", years = "years", capture = 250,
      retention = 400, limit = 1000, frequency_shape = 4, frequency_rate = 0.4, severity = "pareto", pareto_scale = 100,
      severity_shape = 25, severity_rate = 10, severity_cutoff = 2.1
    ))$premiums$treaty
  }
  expect_identical(treaties(factor(1:2)), factor(exposures$treaty))
  expect_identical(treaties(1:2), exposures$treaty)
})

test_that("a key's column is found in any case, and beside one that looks prefixed", {
  skip_without_tool()
  book <- data.frame(small_book(factor(c("b", "a", "c"), c("c", "b", "a"))), key_id = 7L)
  for (format in c("parquet", "csv")) {
    premiums <- suppressWarnings(rate(book, levels = c("key_id", "ID"), ratio = "x", format = format))$premiums
    expect_identical(premiums$key_id, rep(7L, 3))
    expect_identical(premiums[[2]], factor(c("c", "b", "a"), c("c", "b", "a")))
  }
})

test_that("a sum of columns and a job file's columns are handed over", {
  skip_without_tool()
  book <- transform(small_book(), a = x - 1, b = 1, w = 1)
  expect_equal(suppressWarnings(rate(book, levels = "id", loss = "a+b", weight = "w"))$premiums$premium, small_premiums)
  job <- tempfile(fileext = ".toml")
  writeLines(c("loss = 'a+b'", "weight = 'w'"), job)
  expect_equal(suppressWarnings(rate(book, job = job, levels = "id"))$premiums$premium, small_premiums)
})
