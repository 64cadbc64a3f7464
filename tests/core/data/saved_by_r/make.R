# Writes one small trial with each column in the many forms that R, Stata, SPSS and SAS give it.
# Run it from this folder. It needs haven, foreign and zoo.
library(haven)
grid <- expand.grid(row = 1:2, period = 1:4, cluster = 1:4)
grid <- rbind(grid, data.frame(row = 3, period = 1:2, cluster = 1))  # these two have no outcome
cluster <- grid$cluster
period <- grid$period
treated <- as.numeric(period > cluster)
y <- ifelse(grid$row == 3, NA, (7 * cluster + 3 * period^2 + 5 * grid$row) %% 11)
month <- c(1, 2, 3, 5)[period]  # the fourth month, quarter or week is absent
day <- as.Date(sprintf("2027-%02d-01", month))
quarter_day <- as.Date(c("2027-01-01", "2027-04-01", "2027-07-01", "2028-01-01"))[period]
coded_y <- function(codes) ifelse(is.na(y), codes[period], y)
shown_as <- function(values, package, format) `attr<-`(values, paste0("format.", package), format)

plain <- data.frame(cluster, period, treated, y)
labelled_frame <- transform(plain,
  shared = labelled(cluster, c(North = 1, North = 2, South = 3, East = 4)),
  reversed = labelled(1 - treated, c(Bundle = 0, Routine = 1)),
  forward = labelled(treated, c(Routine = 0, Bundle = 1)),
  status = labelled(ifelse(y > 5, 1, 2), c(Died = 1, Alive = 2)),
  nan_site = c("Nan", "Lampang", "Phrae", "Tak")[cluster]
)
declared <- list(
  y_values = labelled_spss(coded_y(c(98, 99)), c(Refused = 98), na_values = c(98, 99)),
  y_range = labelled_spss(coded_y(c(-8, -1)), na_range = c(-9, -1))
)

stata <- labelled_frame
stata$y_values <- ifelse(is.na(y), tagged_na("a"), y)
stata$months <- shown_as(67 * 12 + month - 1, "stata", "%tm")
stata$quarters <- shown_as(67 * 4 + month - 1, "stata", "%tq")
stata$halves <- shown_as(67 * 2 + month - 1, "stata", "%th")
stata$weeks <- shown_as(67 * 52 + month - 1, "stata", "%tw")
stata$days <- day
stata$times <- as.POSIXct(format(day), tz = "UTC")
stata$odd <- shown_as(rep(1e15, nrow(grid)), "stata", "%td")
write_dta(stata, "forms.dta")

spss_seconds <- function(date) 86400 * as.numeric(date - as.Date("1582-10-14"))
spss <- cbind(labelled_frame, declared)
spss$months <- shown_as(spss_seconds(day), "spss", "MOYR8")
spss$quarters <- shown_as(spss_seconds(quarter_day), "spss", "QYR8")
spss$days <- day
spss$odd <- shown_as(rep(1e25, nrow(grid)), "spss", "DATE11")
write_sav(spss, "forms.sav")

sas_days <- function(date) as.numeric(date - as.Date("1960-01-01"))
sas <- transform(plain, nan_site = labelled_frame$nan_site)
sas$months <- shown_as(sas_days(day), "sas", "MONYY7.")
sas$quarters <- shown_as(sas_days(quarter_day), "sas", "YYQ6.")
sas$days <- day
sas$odd <- shown_as(rep(1e15, nrow(grid)), "sas", "DATE9.")
write_xpt(sas, "forms.xpt", version = 8, name = "TRIAL")

r <- cbind(labelled_frame, declared)
r$months <- zoo::as.yearmon(day)
r$quarters <- zoo::as.yearqtr(quarter_day)
r$days <- day
r$times <- as.POSIXct(format(day), tz = "Pacific/Auckland")
r$western <- as.POSIXct(paste(day, "23:30"), tz = "America/Los_Angeles")
r$fields <- strptime(format(day), "%Y-%m-%d", tz = "Asia/Tokyo")
r$weeks <- stata$weeks  # as haven reads a calendar that it does not know
r$latin <- iconv(paste("\u00c9vry", cluster), "UTF-8", "latin1")
r$odd <- structure(rep(c(Inf, 1e15), nrow(grid) / 2), class = "Date")
r$nested <- I(as.list(cluster))
saveRDS(r, "forms.rds")

by_foreign <- foreign::read.spss("forms.sav", to.data.frame = FALSE, use.value.labels = FALSE, use.missings = FALSE)
attr(by_foreign, "row.names") <- seq_len(nrow(grid))
class(by_foreign) <- "data.frame"
saveRDS(by_foreign, "foreign.rds")
