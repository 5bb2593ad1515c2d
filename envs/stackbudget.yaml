# The jobs' environment under `snakemake --sdm conda`. `make pins` writes the lines under `pip:`.
# The versions are exact, because the plan reads them from here to name its files.
# `nodefaults` is left out of the channels, because conda 26.7 looks it up as a channel.
channels:
  - conda-forge
dependencies:
  - python==3.13.16  # 3.12 cannot read the paths that a Snakemake on 3.13 hands to a job
  - pip
  - pip:
      - annotated-doc==0.0.7
      - annotated-types==0.8.0
      - certifi==2026.10.19.post1
      - charset-normalizer==3.5.3
      - colorama==0.4.6 ; sys_platform == 'win32'
      - contourpy==1.3.3
      - cycler==0.12.1
      - et-xmlfile==2.0.0
      - fonttools==4.69.1
      - highspy==1.16.1
      - idna==3.22
      - jinja2==3.1.6
      - kiwisolver==1.5.1
      - llvmlite==0.50.0
      - markdown-it-py==4.4.0
      - markupsafe==3.0.4
      - matplotlib==3.11.2
      - mdurl==0.1.2
      - numba==0.68.1
      - numpy==2.4.6
      - openpyxl==3.1.5
      - packaging==25.0
      - pandas==3.1.2
      - pillow==13.0.0
      - pydantic==2.14.4
      - pydantic-core==2.50.5
      - pygments==2.21.0
      - pyparsing==3.3.4
      - pysocks==1.7.1
      - python-dateutil==4.0.0
      - pyyaml==6.0.5
      - requests==2.34.2
      - rich==15.0.0
      - scipy==1.17.1
      - shellingham==1.5.4
      - typer==0.29.5
      - typing-extensions==4.16.0
      - typing-inspection==0.4.5
      - tzdata==2026.6
      - urllib3==2.8.1
