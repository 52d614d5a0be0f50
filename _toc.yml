format: jb-book
root: chapters/intro
parts:
  - caption: Foundations
    numbered: 1
    chapters:
      - file: chapters/sawtooth
      - file: chapters/queueing
      - file: chapters/shs
  - caption: Five papers
    numbered: 1
    chapters:
      - file: chapters/fcfs-multi-source
      - file: chapters/mm1-revisited
      - file: chapters/self-preemption
      - file: chapters/mgf-two-source
      - file: chapters/probabilistic-preemption
  - caption: The laboratory
    numbered: 1
    chapters:
      - file: chapters/design
      - file: chapters/choosing
      - file: chapters/real-links
  - caption: Using the book
    chapters:
      - file: chapters/running
      - file: chapters/problem-sets
      - file: chapters/instructors
  - caption: Appendices
    chapters:
      - file: chapters/corrections
      - file: chapters/map
      - file: chapters/notation
      - file: chapters/formulas
      - file: chapters/reference
      - file: chapters/bibliography
