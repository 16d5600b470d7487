# The volatility or flu filter in pomp, with C snippets. Takes the model's name, a CSV (label,value) and a particle count.
# Prints nanoseconds per particle-step, then the log-likelihood.
suppressMessages(library(pomp))
arguments <- commandArgs(trailingOnly = TRUE)
y <- read.csv(arguments[2])[[2]]
count <- as.integer(arguments[3])
data <- data.frame(time = seq_along(y), y = y)

if (arguments[1] == "volatility") {
  steps <- length(y)
  model <- pomp(data, times = "time", t0 = 1, statenames = "x",
    rinit = Csnippet("x = rnorm(-0.5, 0.25 / sqrt(1 - 0.95 * 0.95));"),
    rprocess = discrete_time(Csnippet("x = rnorm(-0.5 + 0.95 * (x + 0.5), 0.25);")),
    dmeasure = Csnippet("lik = dnorm(y, 0, exp(x / 2), give_log);"))
} else {
  steps <- 12 * length(y)
  model <- pomp(data, times = "time", t0 = 0, statenames = c("susceptible", "infected", "inBed"),
    rinit = Csnippet("susceptible = 762; infected = 1; inBed = 0;"),
    rprocess = euler(delta.t = 1 / 12, step.fun = Csnippet("
      double caught = rbinom(susceptible, 1 - exp(-3 * infected / 763 * dt));
      double fellIll = rbinom(infected, 1 - exp(-1.1 * dt));
      double gotUp = rbinom(inBed, 1 - exp(-0.47 * dt));
      susceptible -= caught; infected += caught - fellIll; inBed += fellIll - gotUp;")),
    dmeasure = Csnippet("lik = dpois(y, 0.95 * inBed + 1e-6, give_log);"))
}

seconds <- system.time(run <- pfilter(model, Np = count, params = c(unused = 0)))[["elapsed"]]
cat(sprintf("%.2f %.3f\n", 1e9 * seconds / count / steps, logLik(run)))
