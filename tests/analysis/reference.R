# R's answers for the table in data.csv, which has the columns a, b, c, block and y.
suppressMessages({library(car); library(emmeans)})
options(contrasts = c("contr.sum", "contr.poly"))
d <- read.csv("data.csv")
for (name in c("a", "b", "c", "block")) d[[name]] <- factor(d[[name]], unique(d[[name]]))
save <- function(x, name) write.csv(as.data.frame(x), paste0(name, ".csv"))

model <- lm(y ~ a * b * c + block, d)
save(Anova(model, type = 3), "anova")
means <- suppressMessages(emmeans(model, "a"))
save(means, "means")
save(summary(pairs(means), infer = TRUE), "tukey")
by_b <- suppressMessages(emmeans(model, "a", by = "b"))
save(summary(pairs(by_b), infer = TRUE), "simple_tukey")
save(Anova(lm(y ~ a * c + block, d[d$b == d$b[1], ]), type = 3), "slice")

blocks <- tapply(d$y, list(interaction(d$b, d$c, d$block), d$a), mean)
blocks <- blocks[complete.cases(blocks), ]
holm <- function(...) suppressWarnings(pairwise.wilcox.test(...))$p.value
below <- function(p) p[lower.tri(p, diag = TRUE)]
save(below(holm(c(blocks), c(col(blocks)), paired = TRUE)), "signed_rank")
save(below(holm(round(d$y), d$a)), "rank_sum")
save(list(
  shapiro = shapiro.test(residuals(model))$p.value,
  levene = leveneTest(residuals(model), interaction(d$a, d$b, d$c))[1, 3],
  friedman = friedman.test(blocks)$p.value,
  kruskal = kruskal.test(round(d$y), d$a)$p.value
), "checks")
