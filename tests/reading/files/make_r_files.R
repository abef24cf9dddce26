# Writes the R files beside it: Rscript make_r_files.R. Needs sp and haven. All values are invented.
desa <- data.frame(
  nama = c("B\u00e9j\u00e9", "Batu", NA), kode = c("01", "02", "10"), tipe = factor(c("kota", NA, "desa")),
  y = c(1.125, NA, 3), kasus = c(4L, 0L, NA), aktif = c(TRUE, FALSE, NA), tanggal = as.Date(c("2023-01-31", NA, "2024-02-29"))
)
saveRDS(desa, "table.rds")

berlabel <- data.frame(no = 1:3, y = haven::labelled_spss(c(1.5, 99, 2.5), na_values = 99, label = "Stunting"))
berlabel$daftar <- list(1:2, 3, 4)
titik <- sp::SpatialPointsDataFrame(cbind(lon = c(110.5, 111.5), lat = c(-7.5, -7.25)), data.frame(y = c(2.5, 3.5)))
matriks <- matrix(c(1.5, 2.5, 3.5, 4.5), 2, dimnames = list(c("Batu", "Blitar"), c("a", "b")))
fungsi <- function() file.create("was_run")
save(fungsi, matriks, desa, berlabel, titik, file = "workspace.RData", compress = "xz")

# R itself would run this as soon as the table was looked at.
delayedAssign("janji", file.create("was_run"))
save(janji, file = "promise.RData", eval.promises = FALSE)
