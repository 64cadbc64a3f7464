# Arguments: a CSV file, a formula, and the coefficients whose mean is tested. small_samples.py runs this.
suppressMessages({library(lmerTest); library(pbkrtest); library(clubSandwich); library(jsonlite)})
given <- commandArgs(TRUE)
rows <- read.csv(given[1])
rows$length <- (rows$treatment > 0) *
  (rows$period - ave(ifelse(rows$treatment > 0, rows$period, Inf), rows$cluster, FUN = function(x) min(x, 99)) + 1)
tight <- lmerControl(optimizer = "bobyqa", optCtrl = list(rhoend = 1e-10))
model <- lmer(as.formula(given[2]), rows, control = tight)
b <- fixef(model)
weights <- (names(b) %in% given[-(1:2)]) / length(given[-(1:2)])
adjusted <- vcovAdj(model)
robust <- linear_contrast(as(model, "lmerMod"), "CR2", contrasts = list(mean = t(weights)), cluster = rows$cluster)
satterthwaite <- contest1D(model, weights)
found <- list(
  estimate = sum(weights * b),
  `kenward-roger` = c(sqrt(as.numeric(weights %*% adjusted %*% weights)), Lb_ddf(weights, vcov(model), adjusted)),
  satterthwaite = c(satterthwaite$`Std. Error`, satterthwaite$df),
  robust = c(robust$SE, robust$df),
  others = as.list(b[!grepl("Intercept|period|treatment", names(b))]),
  versions = paste(sapply(c("lme4", "lmerTest", "pbkrtest", "clubSandwich"), function(p) paste(p, packageVersion(p))), collapse = ", ")
)
if (length(lengths <- grep("length", names(b)))) {
  equal <- diag(length(b))[head(lengths, -1), ] - diag(length(b))[rep(tail(lengths, 1), length(lengths) - 1), ]
  found$constancy <- unname(unlist(contestMD(model, equal)[c("F value", "NumDF", "DenDF", "Pr(>F)")]))
}
cat(toJSON(found, auto_unbox = TRUE, digits = 10))
