\name{rate}
\alias{rate}
\alias{backtest}
\alias{credibilitybatch}
\title{Rate or Back-Test a Book}
\description{
\code{rate} fits a credibility model and gives every risk a premium. \code{backtest} fits on part of the book and scores the rest.
}
\usage{
rate(data = NULL, ..., out = NULL)
backtest(data = NULL, ..., out = NULL)
}
\arguments{
\item{data}{A data frame, a matrix with column names, or paths. \code{NULL} if the option \code{job} names the inputs.}
\item{\dots}{The options that \command{credibility rate --help} lists, with underscores for dashes. A vector or list gives
  several values, and \code{NULL} leaves the option out. An option that names a table takes a data frame, and one that
  names earlier results takes a fit.}
\item{out}{A folder in which to keep the results. By default they last as long as the fit and the session.}
}
\value{
A list of the run's tables, such as \code{premiums} and \code{groups}, with \code{parameters}, \code{findings} and the record
\code{run}. A back-test has tables such as \code{scores}, and a \code{verdict}.
}
\section{Conditions}{
A finding is a warning of class \code{credibility_finding}, with a \code{code} and a class such as
\code{credibility_between_zero}. An error has class \code{credibility_error}, and \code{credibility_KIND_error}, where
KIND is \code{system}, \code{usage}, \code{input}, \code{model} or \code{check}.
}
\section{Settings}{
The tool is the one that \env{CREDIBILITY_TOOL} names, or else the package's own, or else \command{credibility} on the path.
The option \code{credibilitybatch.progress} is the number of seconds after which a run shows progress: 2 in an interactive
session, and otherwise \code{Inf}.
}
\seealso{\code{\link{predict.credibility_fit}}}
\examples{
book <- data.frame(fleet = rep(c("a", "b", "c"), each = 3), ratio = c(1, 2, 3, 5, 6, 4, 9, 7, 8))
# The source package has no tool of its own.
tryCatch(rate(book, levels = "fleet", ratio = "ratio"), credibility_system_error = conditionMessage)
}
