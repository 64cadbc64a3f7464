# Times a design's stopping probabilities under both hypotheses, at each package's default accuracy.
# The arguments are information, futility, efficacy and delta, each as "v" and then numbers with commas between.
given <- lapply(strsplit(substring(commandArgs(TRUE), 2), ","), as.numeric)
information <- given[[1]]
futility <- given[[2]]
efficacy <- given[[3]]

by_mvtnorm <- function(effect) {
  covariance <- sqrt(outer(information, information, pmin) / outer(information, information, pmax))
  sum(sapply(seq_along(information), function(k) {
    chance <- function(lower, upper) {
      mvtnorm::pmvnorm(
        c(head(futility, k - 1), lower), c(head(efficacy, k - 1), upper),
        mean = effect * sqrt(information[1:k]), sigma = covariance[1:k, 1:k, drop = FALSE]
      )
    }
    chance(-Inf, futility[k])
    chance(efficacy[k], Inf)
  }))
}

by_rpact <- function(effect) {
  shifted <- rbind(futility - effect * sqrt(information), efficacy - effect * sqrt(information))
  chances <- rpact::getGroupSequentialProbabilities(shifted, information / max(information))
  sum(chances[3, ] - chances[2, ])
}

for (package in c("mvtnorm", "rpact")) {
  if (suppressMessages(requireNamespace(package, quietly = TRUE))) {
    rejection <- get(paste0("by_", package))
    power <- rejection(given[[4]])
    taken <- system.time(for (i in 1:200) lapply(c(0, given[[4]]), rejection))[["elapsed"]] / 200
    cat(package, taken, format(power, digits = 15), "\n")
  }
}
