graph [
  DateObtained "1/01/11"
  Network "Example [test]"
  Source "index.php?a=1&b=2#top"
  label "Example"
  Backbone 1
  node [
    id 0
    label "Paris"
    Longitude 2.3488
    Internal 1
    Latitude 48.85341
  ]
  node [
    id 1
    label "London"
    Longitude -0.12574
    Internal 1
    Latitude 51.50853
  ]
  node [
    id 2
    label "  Li&#232;ge"
    Longitude 5.56749
    Internal 1
    Latitude 50.63373
  ]
  node [
    id 3
    label "Paris"
    Longitude 2.3488
    Internal 1
    Latitude 48.85341
  ]
  node [
    id 4
    label "None"
    hyperedge 1
  ]
  node [
    id 5
    label "Suva"
    Longitude 178.44149
    Internal 1
    Latitude -18.14161
  ]
  node [
    id 6
    label "Apia"
    Longitude -171.76666
    Internal 1
    Latitude -13.83333
  ]
  node [
    id 7
    label "AT&T"
    Internal 0
  ]
  edge [
    source 0
    target 1
    id "e0"
    LinkLabel "<10 Gbps"
  ]
  edge [
    source 0
    target 1
    id "e1"
    LinkLabel "<10 Gbps"
  ]
  edge [
    source 0
    target 2
    id "e2"
    LinkLabel "<10 Gbps"
  ]
  edge [
    source 0
    target 3
    id "e3"
    LinkLabel "<10 Gbps"
  ]
  edge [
    source 2
    target 4
    id "e4"
    LinkLabel "<10 Gbps"
  ]
  edge [
    source 5
    target 6
    id "e5"
    LinkLabel "<10 Gbps"
  ]
]
