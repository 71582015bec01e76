sources:
  - name: gapfree
    schema: public
    tables:
      - name: sales
