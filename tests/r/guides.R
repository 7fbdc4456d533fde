# Runs the R guides with the installed package, from a folder that holds data-samples. The argument is the guides' folder.
library(testthat)
library(credibilitybatch)
guides <- commandArgs(trailingOnly = TRUE)[1]
pdf(NULL)

read_page <- function(name) readLines(file.path(guides, name), encoding = "UTF-8")
run_code <- function(code, session) suppressWarnings(eval(parse(text = code), session), classes = "credibility_finding")

run_page <- function(name) {
  lines <- read_page(name)
  session <- new.env()
  for (start in which(lines == "```r")) {
    rest <- lines[-seq_len(start)]
    run_code(head(rest, match("```", rest) - 1), session)
  }
  session
}

test_that("the guide to R runs, and its fit has the command's digits", {
  session <- run_page("r.md")
  tool <- system.file("tool", "credibility", package = "credibilitybatch")
  options <- "--levels state --ratio severity --weight claims --period quarter --out by-command"
  system2(tool, c("rate data-samples/hachemeister.csv", options), stdout = FALSE, stderr = FALSE)
  by_command <- nanoparquet::read_parquet("by-command/premiums/part-00000.parquet")
  expect_identical(session$fit$premiums$premium, by_command$premium[order(by_command$state)])
})

test_that("each fit on the page for actuar's users equals cm()", {
  session <- run_page("actuar.md")
  rows <- grep("^[|][^|]*[|] `.*` [|] `.*` [|] [0-9.]+ [|]$", read_page("actuar.md"), value = TRUE)
  expect_length(rows, 8)
  for (cells in strsplit(gsub("`", "", rows), "|", fixed = TRUE)) {
    theirs <- predict(run_code(cells[3], session), newdata = data.frame(time = 13))
    if (is.list(theirs)) {
      theirs <- theirs$state
    }
    ours <- run_code(cells[4], session)$premiums
    ours <- ours$premium[order(ours$state)]
    expect_equal(ours, as.vector(theirs), tolerance = 1e-6, label = cells[4])
    expect_equal(round(ours[1], 3), as.numeric(cells[5]))
  }
})

test_that("every sample job is rated and plotted", {
  for (job in Sys.glob("data-samples/*.toml")) {
    fit <- suppressWarnings(rate(job = job))
    expect_equal(nrow(fit$premiums), fit$run$risks, label = job)
    expect_no_error(plot(fit))
  }
})

test_that("a tariff without risks is plotted and priced", {
  book <- read.csv("data-samples/glm.csv")
  fit <- suppressWarnings(rate(book, model = "glm", factors = c("usage", "fuel"), loss = "claims", weight = "exposure"))
  expect_no_error(plot(fit))
  expect_equal(sum(predict(fit, book)$expected), sum(book$claims), tolerance = 1e-6)
})
