graph [
  directed 1
  multigraph 1
  name "campus"
  node [
    id 0
    label "Z&#252;rich &#34;HB&#34;"
    x 0
    y 0
    pos 0
    pos 0
  ]
  node [
    id 1
    label "R&#38;D <lab>"
    x 3
    y 4
    pos 3
    pos 4
  ]
  node [
    id 2
    label "&#26481;&#20140;"
    x 3.0
    y 16.0
    pos 3.0
    pos 16.0
  ]
  node [
    id 3
    label "7"
    x -5
    y 16.0
    pos -5
    pos 16.0
  ]
  edge [
    source 0
    target 1
    key 0
    length 5
    weight 1
  ]
  edge [
    source 1
    target 0
    key 0
    length 6.5
  ]
  edge [
    source 1
    target 2
    key 0
    length 14.0
  ]
  edge [
    source 1
    target 2
    key 1
    length NP.FLOAT64(12.0)
  ]
  edge [
    source 2
    target 3
    key 0
    length 8.0
  ]
  edge [
    source 3
    target 3
    key 0
    length 1.E-07
  ]
]
