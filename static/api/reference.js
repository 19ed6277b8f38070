const root = document.getElementById("reference");

window.SwaggerUIBundle({
  domNode: root,
  url: root.dataset.schema,
  deepLinking: false,
  // Swagger UI would otherwise send the schema's address to an online validator.
  validatorUrl: null,
  requestInterceptor(request) {
    request.headers["X-CSRFToken"] = root.dataset.csrfToken;
    return request;
  },
});
