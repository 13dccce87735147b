FROM python:3.11-slim
COPY . /src
RUN pip install --no-cache-dir --constraint /src/requirements.txt /src \
    && useradd --create-home lookout
USER lookout
WORKDIR /home/lookout
ENV LOOKOUT_DATA_DIR=/home/lookout/data
EXPOSE 8000
ENTRYPOINT ["lookout"]
CMD ["serve", "--host=0.0.0.0"]
