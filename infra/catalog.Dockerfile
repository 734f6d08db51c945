# Iceberg's reference REST catalog on PostgreSQL, from the jars and the launcher that the tests use.
FROM maven:3.9-eclipse-temurin-17 AS jars
COPY tools/stack /tools/stack
RUN STACK_DIR=/stack bash /tools/stack/stack.sh catalog_jars \
  && javac -cp '/stack/catalog/lib/*' -d /stack/catalog/classes /tools/stack/Catalog.java

FROM eclipse-temurin:17-jre
COPY --from=jars /stack/catalog /catalog
USER 1000
ENTRYPOINT ["java", "-Xmx256m", "-Dorg.slf4j.simpleLogger.defaultLogLevel=warn", "-cp", "/catalog/classes:/catalog/lib/*", "Catalog", "0.0.0.0", "8181"]
