\ The cheapest feed, from kilograms of corn, soy and barley.
Minimize
 cost: 0.3 corn + 0.9 soy + 0.4 barley
Subject To
 weight: corn + soy + barley = 100
 protein: 0.1 corn + 0.5 soy + 0.12 barley >= 20
 fibre: 0.02 corn + 0.06 soy + 0.05 barley <= 5
End
