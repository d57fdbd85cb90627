parameters:
  reach: {low: 2, high: 80, type: integer}
  slack: {low: 0.0001, high: 0.5, log: true}
