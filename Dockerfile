# Any image with Go will do.
ARG BUILDER=golang:1.26
FROM ${BUILDER} AS build
ARG VERSION
ARG TARGETOS
ARG TARGETARCH
WORKDIR /src
COPY . .
RUN CGO_ENABLED=0 GOOS=${TARGETOS} GOARCH=${TARGETARCH} go build -trimpath -buildvcs=false \
    -ldflags "-s -w -X github.com/sojourn-operator/sojourn/internal/budget/version.release=${VERSION}" \
    -o /sojourn ./cmd/sojourn

FROM scratch
# For a Prometheus server with a public certificate.
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /sojourn /sojourn
USER 65532:65532
ENTRYPOINT ["/sojourn"]
CMD ["manager"]
