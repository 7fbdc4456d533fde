\name{predict.credibility_fit}
\alias{predict.credibility_fit}
\alias{explain}
\alias{plot.credibility_fit}
\alias{print.credibility_fit}
\alias{summary.credibility_fit}
\alias{plot.credibility_backtest}
\alias{print.credibility_backtest}
\alias{summary.credibility_backtest}
\title{Use a Fit}
\description{
\code{predict} prices a list of risks, \code{explain} tells how one got its premium, and \code{summary} gives the tool's summary.
\code{plot} draws premiums against experience. For a model without a column of experience it draws a histogram, for a tariff
without risks the relativities, and for a back-test the Lorenz curves.
}
\usage{
\method{predict}{credibility_fit}(object, newdata = NULL, ...)
explain(fit, ..., results_only = FALSE)
\method{summary}{credibility_fit}(object, ...)
\method{print}{credibility_fit}(x, ...)
\method{plot}{credibility_fit}(x, measure = NULL, ...)
}
\arguments{
\item{object, fit, x}{What \code{\link{rate}} returned.}
\item{newdata}{A data frame, a matrix or paths, with a row for each price. Without it, the fit's premiums are returned.}
\item{\dots}{For \code{predict}, options of \command{credibility predict}, such as \code{keep}. For \code{explain}, the keys,
  coarsest first or named by level. For \code{plot}, graphical parameters.}
\item{results_only}{Whether to leave out what needs the book to be read again.}
\item{measure}{Of several measures, the one to draw. The first by default.}
}
\details{
\code{predict} with \code{newdata}, and \code{explain}, read the fit's folder. To use them on a saved fit in another session,
give \code{rate} an \code{out}.
}
\value{
\code{predict} returns a data frame in the order of \code{newdata}. \code{explain} and \code{summary} return lines of text.
}
